<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:strokeColor="#998FA8FF" android:strokeWidth="0.9" android:strokeLineCap="round" android:pathData="M12,82.4L30.9,65.1L47.9,63.8L68.8,61L81.5,73.2L108,57.4L101.2,37.6L68.8,61" />
  <path android:fillColor="#2EBFD0FF" android:pathData="M7,82.4a5,5 0 1,0 10.1,0a5,5 0 1,0 -10.1,0M26.2,65.1a4.7,4.7 0 1,0 9.3,0a4.7,4.7 0 1,0 -9.3,0M42.7,63.8a5.2,5.2 0 1,0 10.3,0a5.2,5.2 0 1,0 -10.3,0M65.5,61a3.3,3.3 0 1,0 6.6,0a3.3,3.3 0 1,0 -6.6,0M77.1,73.2a4.4,4.4 0 1,0 8.8,0a4.4,4.4 0 1,0 -8.8,0M103.6,57.4a4.4,4.4 0 1,0 8.8,0a4.4,4.4 0 1,0 -8.8,0M96,37.6a5.2,5.2 0 1,0 10.3,0a5.2,5.2 0 1,0 -10.3,0" />
  <path android:fillColor="#FFF6DC" android:pathData="M9.5,82.4a2.5,2.5 0 1,0 5,0a2.5,2.5 0 1,0 -5,0M28.6,65.1a2.3,2.3 0 1,0 4.7,0a2.3,2.3 0 1,0 -4.7,0M45.3,63.8a2.6,2.6 0 1,0 5.2,0a2.6,2.6 0 1,0 -5.2,0M67.1,61a1.7,1.7 0 1,0 3.3,0a1.7,1.7 0 1,0 -3.3,0M79.3,73.2a2.2,2.2 0 1,0 4.4,0a2.2,2.2 0 1,0 -4.4,0M105.8,57.4a2.2,2.2 0 1,0 4.4,0a2.2,2.2 0 1,0 -4.4,0M98.6,37.6a2.6,2.6 0 1,0 5.2,0a2.6,2.6 0 1,0 -5.2,0" />
</vector>
