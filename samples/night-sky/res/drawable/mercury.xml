<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:fillColor="#14B9AFA6" android:pathData="M25,60a35,35 0 1,0 70,0a35,35 0 1,0 -70,0" />
  <group>
    <clip-path android:pathData="M30,60a30,30 0 1,0 60,0a30,30 0 1,0 -60,0" />
    <path android:fillColor="#B9AFA6" android:pathData="M30,60a30,30 0 1,0 60,0a30,30 0 1,0 -60,0" />
    <path android:fillColor="#968C85" android:pathData="M42,48a6,6 0 1,0 12,0a6,6 0 1,0 -12,0M65,42a3,3 0 1,0 6,0a3,3 0 1,0 -6,0M58,66a8,8 0 1,0 16,0a8,8 0 1,0 -16,0M42,70a4,4 0 1,0 8,0a4,4 0 1,0 -8,0M75,54a3,3 0 1,0 6,0a3,3 0 1,0 -6,0" />
    <path android:strokeColor="#500B1026" android:strokeWidth="22.5" android:strokeLineCap="round" android:pathData="M7.5,52.5a43.5,43.5 0 1,0 87,0a43.5,43.5 0 1,0 -87,0" />
  </group>
</vector>
