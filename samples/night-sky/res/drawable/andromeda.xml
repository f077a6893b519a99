<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <group android:rotation="-32" android:pivotX="60" android:pivotY="60">
    <path android:fillColor="#228FA8FF" android:pathData="M2,60a58,20 0 1,0 116,0a58,20 0 1,0 -116,0" />
    <path android:fillColor="#33A99BFF" android:pathData="M14,60a46,15 0 1,0 92,0a46,15 0 1,0 -92,0" />
    <path android:fillColor="#55D9C8FF" android:pathData="M28,60a32,10 0 1,0 64,0a32,10 0 1,0 -64,0" />
    <path android:fillColor="#AAFFE9C7" android:pathData="M43,60a17,6.5 0 1,0 34,0a17,6.5 0 1,0 -34,0" />
    <path android:fillColor="#FFF6DC" android:pathData="M53,60a7,4 0 1,0 14,0a7,4 0 1,0 -14,0" />
    <path android:strokeColor="#660B1026" android:strokeWidth="1.5" android:strokeLineCap="round" android:pathData="M20,63q40,16 80,0" />
    <path android:fillColor="#88D9C8FF" android:pathData="M65,36a5,3 0 1,0 10,0a5,3 0 1,0 -10,0" />
  </group>
</vector>
