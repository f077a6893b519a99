<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <group android:rotation="78" android:pivotX="60" android:pivotY="60">
    <path android:strokeColor="#88CDEFF2" android:strokeWidth="1.5" android:strokeLineCap="round" android:pathData="M10,60a50,12 0 0,1 100,0" />
    <path android:fillColor="#14A5E3E8" android:pathData="M23,60a37,37 0 1,0 74,0a37,37 0 1,0 -74,0" />
    <group>
      <clip-path android:pathData="M28,60a32,32 0 1,0 64,0a32,32 0 1,0 -64,0" />
      <path android:fillColor="#A5E3E8" android:pathData="M28,60a32,32 0 1,0 64,0a32,32 0 1,0 -64,0" />
      <path android:strokeColor="#BDEEF0" android:strokeWidth="10" android:strokeLineCap="round" android:pathData="M10,44q50,8 100,0" />
      <path android:strokeColor="#500B1026" android:strokeWidth="24" android:strokeLineCap="round" android:pathData="M4,52a46.4,46.4 0 1,0 92.8,0a46.4,46.4 0 1,0 -92.8,0" />
    </group>
    <path android:strokeColor="#CCE9FBFC" android:strokeWidth="1.5" android:strokeLineCap="round" android:pathData="M10,60a50,12 0 0,0 100,0" />
  </group>
</vector>
