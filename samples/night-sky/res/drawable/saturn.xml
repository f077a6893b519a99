<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <group android:rotation="-20" android:pivotX="60" android:pivotY="60">
    <path android:strokeColor="#D9C08F" android:strokeWidth="6" android:strokeLineCap="round" android:pathData="M8,60a52,15 0 0,1 104,0" />
    <path android:strokeColor="#A08B66" android:strokeWidth="4" android:strokeLineCap="round" android:pathData="M18,60a42,11 0 0,1 84,0" />
    <group>
      <clip-path android:pathData="M31,60a29,29 0 1,0 58,0a29,29 0 1,0 -58,0" />
      <path android:fillColor="#EED9A6" android:pathData="M31,60a29,29 0 1,0 58,0a29,29 0 1,0 -58,0" />
      <path android:strokeColor="#D8B97E" android:strokeWidth="5" android:strokeLineCap="round" android:pathData="M10,40q50,8 100,0" />
      <path android:strokeColor="#E2C68C" android:strokeWidth="6" android:strokeLineCap="round" android:pathData="M10,53q50,8 100,0" />
      <path android:strokeColor="#500B1026" android:strokeWidth="21.8" android:strokeLineCap="round" android:pathData="M9.2,52.8a42,42 0 1,0 84.1,0a42,42 0 1,0 -84.1,0" />
    </group>
    <path android:strokeColor="#D9C08F" android:strokeWidth="6" android:strokeLineCap="round" android:pathData="M8,60a52,15 0 0,0 104,0" />
    <path android:strokeColor="#A08B66" android:strokeWidth="4" android:strokeLineCap="round" android:pathData="M18,60a42,11 0 0,0 84,0" />
  </group>
</vector>
