<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:strokeColor="#338FE8D0" android:strokeWidth="1.5" android:strokeLineCap="round" android:pathData="M24,78l67.5,-59.4" />
  <path android:strokeColor="#778FE8D0" android:strokeWidth="2" android:strokeLineCap="round" android:pathData="M24,78l37.1,-32.7" />
  <path android:strokeColor="#DDF6FFF0" android:strokeWidth="2.5" android:strokeLineCap="round" android:pathData="M24,78l13.5,-11.9" />
  <path android:strokeColor="#338FE8D0" android:strokeWidth="1.5" android:strokeLineCap="round" android:pathData="M62,96l42,-37" />
  <path android:strokeColor="#778FE8D0" android:strokeWidth="2" android:strokeLineCap="round" android:pathData="M62,96l23.1,-20.3" />
  <path android:strokeColor="#DDF6FFF0" android:strokeWidth="2.5" android:strokeLineCap="round" android:pathData="M62,96l8.4,-7.4" />
  <path android:strokeColor="#338FE8D0" android:strokeWidth="1.5" android:strokeLineCap="round" android:pathData="M20,40l27,-23.8" />
  <path android:strokeColor="#778FE8D0" android:strokeWidth="2" android:strokeLineCap="round" android:pathData="M20,40l14.9,-13.1" />
  <path android:strokeColor="#DDF6FFF0" android:strokeWidth="2.5" android:strokeLineCap="round" android:pathData="M20,40l5.4,-4.8" />
  <path android:fillColor="#FFF6DC" android:pathData="M20.8,78a3.2,3.2 0 1,0 6.4,0a3.2,3.2 0 1,0 -6.4,0M59.4,96a2.6,2.6 0 1,0 5.2,0a2.6,2.6 0 1,0 -5.2,0M18,40a2,2 0 1,0 4,0a2,2 0 1,0 -4,0" />
</vector>
