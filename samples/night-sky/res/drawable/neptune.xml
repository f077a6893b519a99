<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:fillColor="#145B8DEF" android:pathData="M21,60a39,39 0 1,0 78,0a39,39 0 1,0 -78,0" />
  <group>
    <clip-path android:pathData="M26,60a34,34 0 1,0 68,0a34,34 0 1,0 -68,0" />
    <path android:fillColor="#5B8DEF" android:pathData="M26,60a34,34 0 1,0 68,0a34,34 0 1,0 -68,0" />
    <path android:strokeColor="#4A78D8" android:strokeWidth="7" android:strokeLineCap="round" android:pathData="M10,42q50,8 100,0" />
    <path android:strokeColor="#78A5F7" android:strokeWidth="5" android:strokeLineCap="round" android:pathData="M10,70q50,8 100,0" />
    <path android:fillColor="#3158B0" android:pathData="M42,60a8,5 0 1,0 16,0a8,5 0 1,0 -16,0" />
    <path android:strokeColor="#500B1026" android:strokeWidth="25.5" android:strokeLineCap="round" android:pathData="M0.5,51.5a49.3,49.3 0 1,0 98.6,0a49.3,49.3 0 1,0 -98.6,0" />
  </group>
</vector>
