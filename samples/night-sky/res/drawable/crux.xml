<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:strokeColor="#998FA8FF" android:strokeWidth="0.9" android:strokeLineCap="round" android:pathData="M69.5,108L59.8,12M26.3,55L93.7,39.1" />
  <path android:fillColor="#2EBFD0FF" android:pathData="M63.1,108a6.4,6.4 0 1,0 12.8,0a6.4,6.4 0 1,0 -12.8,0M54.4,12a5.4,5.4 0 1,0 10.8,0a5.4,5.4 0 1,0 -10.8,0M20.5,55a5.8,5.8 0 1,0 11.6,0a5.8,5.8 0 1,0 -11.6,0M89.7,39.1a3.9,3.9 0 1,0 7.9,0a3.9,3.9 0 1,0 -7.9,0M76.4,65a2.9,2.9 0 1,0 5.9,0a2.9,2.9 0 1,0 -5.9,0" />
  <path android:fillColor="#FFF6DC" android:pathData="M66.3,108a3.2,3.2 0 1,0 6.4,0a3.2,3.2 0 1,0 -6.4,0M57.1,12a2.7,2.7 0 1,0 5.4,0a2.7,2.7 0 1,0 -5.4,0M23.4,55a2.9,2.9 0 1,0 5.8,0a2.9,2.9 0 1,0 -5.8,0M91.7,39.1a2,2 0 1,0 3.9,0a2,2 0 1,0 -3.9,0M77.8,65a1.5,1.5 0 1,0 2.9,0a1.5,1.5 0 1,0 -2.9,0" />
</vector>
