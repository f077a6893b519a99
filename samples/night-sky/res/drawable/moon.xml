<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:fillColor="#14E8E6DF" android:pathData="M13,60a47,47 0 1,0 94,0a47,47 0 1,0 -94,0" />
  <group>
    <clip-path android:pathData="M18,60a42,42 0 1,0 84,0a42,42 0 1,0 -84,0" />
    <path android:fillColor="#E8E6DF" android:pathData="M18,60a42,42 0 1,0 84,0a42,42 0 1,0 -84,0" />
    <path android:fillColor="#BDBDC2" android:pathData="M33,42a11,11 0 1,0 22,0a11,11 0 1,0 -22,0M58,42a8,8 0 1,0 16,0a8,8 0 1,0 -16,0M67,54a9,9 0 1,0 18,0a9,9 0 1,0 -18,0M24,60a9,14 0 1,0 18,0a9,14 0 1,0 -18,0M43,72a7,7 0 1,0 14,0a7,7 0 1,0 -14,0M84,46a4,4 0 1,0 8,0a4,4 0 1,0 -8,0" />
    <path android:fillColor="#FFFFFF" android:pathData="M53.5,88a2.5,2.5 0 1,0 5,0a2.5,2.5 0 1,0 -5,0" />
    <path android:strokeColor="#500B1026" android:strokeWidth="31.5" android:strokeLineCap="round" android:pathData="M-13.5,49.5a60.9,60.9 0 1,0 121.8,0a60.9,60.9 0 1,0 -121.8,0" />
  </group>
</vector>
