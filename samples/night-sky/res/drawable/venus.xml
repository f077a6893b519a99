<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:fillColor="#14F3D9A4" android:pathData="M17,60a43,43 0 1,0 86,0a43,43 0 1,0 -86,0" />
  <group>
    <clip-path android:pathData="M22,60a38,38 0 1,0 76,0a38,38 0 1,0 -76,0" />
    <path android:fillColor="#F3D9A4" android:pathData="M22,60a38,38 0 1,0 76,0a38,38 0 1,0 -76,0" />
    <group android:rotation="-20" android:pivotX="60" android:pivotY="60">
      <path android:strokeColor="#E9C583" android:strokeWidth="7" android:strokeLineCap="round" android:pathData="M10,36q50,8 100,0" />
      <path android:strokeColor="#FBEBC8" android:strokeWidth="9" android:strokeLineCap="round" android:pathData="M10,56q50,8 100,0" />
      <path android:strokeColor="#E4B873" android:strokeWidth="6" android:strokeLineCap="round" android:pathData="M10,74q50,8 100,0" />
    </group>
    <path android:strokeColor="#500B1026" android:strokeWidth="28.5" android:strokeLineCap="round" android:pathData="M-6.5,50.5a55.1,55.1 0 1,0 110.2,0a55.1,55.1 0 1,0 -110.2,0" />
  </group>
</vector>
