<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:fillColor="#14E2744B" android:pathData="M21,60a39,39 0 1,0 78,0a39,39 0 1,0 -78,0" />
  <group>
    <clip-path android:pathData="M26,60a34,34 0 1,0 68,0a34,34 0 1,0 -68,0" />
    <path android:fillColor="#E2744B" android:pathData="M26,60a34,34 0 1,0 68,0a34,34 0 1,0 -68,0" />
    <path android:fillColor="#B5523A" android:pathData="M30,58q12,-12 24,-2t26,-4q6,14 -10,18t-22,2t-18,-14z" />
    <path android:fillColor="#FFF1E6" android:pathData="M45,27a13,6 0 1,0 26,0a13,6 0 1,0 -26,0" />
    <path android:strokeColor="#500B1026" android:strokeWidth="25.5" android:strokeLineCap="round" android:pathData="M0.5,51.5a49.3,49.3 0 1,0 98.6,0a49.3,49.3 0 1,0 -98.6,0" />
  </group>
</vector>
