<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:strokeColor="#998FA8FF" android:strokeWidth="0.9" android:strokeLineCap="round" android:pathData="M108,64.9L78.7,89.5L61,58L33.6,60.9L12,30.5" />
  <path android:fillColor="#2EBFD0FF" android:pathData="M103.5,64.9a4.5,4.5 0 1,0 9.1,0a4.5,4.5 0 1,0 -9.1,0M74,89.5a4.7,4.7 0 1,0 9.3,0a4.7,4.7 0 1,0 -9.3,0M56.3,58a4.7,4.7 0 1,0 9.3,0a4.7,4.7 0 1,0 -9.3,0M29.6,60.9a4.1,4.1 0 1,0 8.1,0a4.1,4.1 0 1,0 -8.1,0M8.8,30.5a3.2,3.2 0 1,0 6.4,0a3.2,3.2 0 1,0 -6.4,0" />
  <path android:fillColor="#FFF6DC" android:pathData="M105.7,64.9a2.3,2.3 0 1,0 4.5,0a2.3,2.3 0 1,0 -4.5,0M76.3,89.5a2.3,2.3 0 1,0 4.7,0a2.3,2.3 0 1,0 -4.7,0M58.7,58a2.3,2.3 0 1,0 4.7,0a2.3,2.3 0 1,0 -4.7,0M31.6,60.9a2,2 0 1,0 4.1,0a2,2 0 1,0 -4.1,0M10.4,30.5a1.6,1.6 0 1,0 3.2,0a1.6,1.6 0 1,0 -3.2,0" />
</vector>
