<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="48dp" android:height="48dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:fillColor="#1B2450" android:pathData="M2,60a58,58 0 1,0 116,0a58,58 0 1,0 -116,0" />
  <path android:fillColor="#FFD27D" android:pathData="M66,26a35,35 0 1,0 28,46a28,28 0 0,1 -28,-46z" />
  <path android:fillColor="#FFF6DC" android:pathData="M80.5,42a3.5,3.5 0 1,0 7,0a3.5,3.5 0 1,0 -7,0" />
</vector>
