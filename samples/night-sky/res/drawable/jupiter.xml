<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:fillColor="#14EBD3B0" android:pathData="M9,60a51,51 0 1,0 102,0a51,51 0 1,0 -102,0" />
  <group>
    <clip-path android:pathData="M14,60a46,46 0 1,0 92,0a46,46 0 1,0 -92,0" />
    <path android:fillColor="#EBD3B0" android:pathData="M14,60a46,46 0 1,0 92,0a46,46 0 1,0 -92,0" />
    <path android:strokeColor="#C9A27C" android:strokeWidth="6" android:strokeLineCap="round" android:pathData="M10,26q50,8 100,0" />
    <path android:strokeColor="#B9744C" android:strokeWidth="9" android:strokeLineCap="round" android:pathData="M10,43q50,8 100,0" />
    <path android:strokeColor="#C4835A" android:strokeWidth="10" android:strokeLineCap="round" android:pathData="M10,66q50,8 100,0" />
    <path android:strokeColor="#C9A27C" android:strokeWidth="6" android:strokeLineCap="round" android:pathData="M10,86q50,8 100,0" />
    <path android:fillColor="#D2523A" android:pathData="M36,77a10,6 0 1,0 20,0a10,6 0 1,0 -20,0" />
    <path android:strokeColor="#500B1026" android:strokeWidth="34.5" android:strokeLineCap="round" android:pathData="M-20.5,48.5a66.7,66.7 0 1,0 133.4,0a66.7,66.7 0 1,0 -133.4,0" />
  </group>
</vector>
