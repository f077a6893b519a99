<layer-list xmlns:android="http://schemas.android.com/apk/res/android">
  <item>
    <shape>
      <gradient android:angle="270" android:startColor="#232C63" android:endColor="@color/night" />
    </shape>
  </item>
  <item android:drawable="@drawable/stars" />
</layer-list>
