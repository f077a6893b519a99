<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:fillColor="#1A8FA8FF" android:pathData="M10,58a52,34 0 1,0 104,0a52,34 0 1,0 -104,0" />
  <path android:fillColor="#1A8FA8FF" android:pathData="M34,60a34,24 0 1,0 68,0a34,24 0 1,0 -68,0" />
  <path android:fillColor="#2EBFD0FF" android:pathData="M44.4,70a6.3,6.3 0 1,0 12.6,0a6.3,6.3 0 1,0 -12.6,0M7.9,75a5.4,5.4 0 1,0 10.8,0a5.4,5.4 0 1,0 -10.8,0M102.7,69.2a5.3,5.3 0 1,0 10.6,0a5.3,5.3 0 1,0 -10.6,0M81.6,44.4a5,5 0 1,0 10.1,0a5,5 0 1,0 -10.1,0M71.3,85.3a4.7,4.7 0 1,0 9.3,0a4.7,4.7 0 1,0 -9.3,0M96.7,34.7a4.5,4.5 0 1,0 9.1,0a4.5,4.5 0 1,0 -9.1,0M8.9,66.8a3.1,3.1 0 1,0 6.1,0a3.1,3.1 0 1,0 -6.1,0" />
  <path android:fillColor="#FFF6DC" android:pathData="M47.5,70a3.1,3.1 0 1,0 6.3,0a3.1,3.1 0 1,0 -6.3,0M10.6,75a2.7,2.7 0 1,0 5.4,0a2.7,2.7 0 1,0 -5.4,0M105.4,69.2a2.6,2.6 0 1,0 5.3,0a2.6,2.6 0 1,0 -5.3,0M84.1,44.4a2.5,2.5 0 1,0 5,0a2.5,2.5 0 1,0 -5,0M73.7,85.3a2.3,2.3 0 1,0 4.7,0a2.3,2.3 0 1,0 -4.7,0M99,34.7a2.3,2.3 0 1,0 4.5,0a2.3,2.3 0 1,0 -4.5,0M10.5,66.8a1.5,1.5 0 1,0 3.1,0a1.5,1.5 0 1,0 -3.1,0" />
</vector>
