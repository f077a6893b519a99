<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <group>
    <clip-path android:pathData="M8,60a52,52 0 1,0 104,0a52,52 0 1,0 -104,0" />
    <path android:fillColor="#101A3C" android:pathData="M8,60a52,52 0 1,0 104,0a52,52 0 1,0 -104,0" />
    <path android:strokeColor="#33C17BFF" android:strokeWidth="20" android:strokeLineCap="round" android:pathData="M0,50q25,-26 55,-8t65,-22" />
    <path android:strokeColor="#4452E8A8" android:strokeWidth="22" android:strokeLineCap="round" android:pathData="M0,64q25,-26 55,-8t65,-22" />
    <path android:strokeColor="#8852E8A8" android:strokeWidth="10" android:strokeLineCap="round" android:pathData="M0,72q25,-26 55,-8t65,-22" />
    <path android:strokeColor="#CCA8FFD4" android:strokeWidth="3" android:strokeLineCap="round" android:pathData="M0,77q25,-26 55,-8t65,-22" />
    <path android:fillColor="#070B1C" android:pathData="M0,100l28,-18l16,10l24,-20l30,22l22,-8V120H0z" />
  </group>
</vector>
