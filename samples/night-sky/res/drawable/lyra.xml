<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="120dp" android:height="120dp"
    android:viewportWidth="120" android:viewportHeight="120">
  <path android:strokeColor="#998FA8FF" android:strokeWidth="0.9" android:strokeLineCap="round" android:pathData="M69.4,40.4L70.7,12L90.3,23.7L69.4,40.4L42.9,50L29.7,108L56,99.1L69.4,40.4" />
  <path android:fillColor="#2EBFD0FF" android:pathData="M82.9,23.7a7.4,7.4 0 1,0 14.8,0a7.4,7.4 0 1,0 -14.8,0M68.1,12a2.6,2.6 0 1,0 5.2,0a2.6,2.6 0 1,0 -5.2,0M66.8,40.4a2.6,2.6 0 1,0 5.2,0a2.6,2.6 0 1,0 -5.2,0M40.3,50a2.6,2.6 0 1,0 5.2,0a2.6,2.6 0 1,0 -5.2,0M26.3,108a3.4,3.4 0 1,0 6.9,0a3.4,3.4 0 1,0 -6.9,0M52.9,99.1a3.1,3.1 0 1,0 6.1,0a3.1,3.1 0 1,0 -6.1,0" />
  <path android:fillColor="#FFF6DC" android:pathData="M86.6,23.7a3.7,3.7 0 1,0 7.4,0a3.7,3.7 0 1,0 -7.4,0M69.4,12a1.3,1.3 0 1,0 2.6,0a1.3,1.3 0 1,0 -2.6,0M68.1,40.4a1.3,1.3 0 1,0 2.6,0a1.3,1.3 0 1,0 -2.6,0M41.6,50a1.3,1.3 0 1,0 2.6,0a1.3,1.3 0 1,0 -2.6,0M28,108a1.7,1.7 0 1,0 3.4,0a1.7,1.7 0 1,0 -3.4,0M54.4,99.1a1.5,1.5 0 1,0 3.1,0a1.5,1.5 0 1,0 -3.1,0" />
</vector>
