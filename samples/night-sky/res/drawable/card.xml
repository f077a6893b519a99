<ripple xmlns:android="http://schemas.android.com/apk/res/android" android:color="#33FFFFFF">
  <item>
    <shape>
      <solid android:color="@color/card" />
      <corners android:radius="18dp" />
    </shape>
  </item>
</ripple>
