<LinearLayout xmlns:android="http://schemas.android.com/apk/res/android"
    style="@style/Column"
    android:background="@drawable/card"
    android:padding="18dp">
  <TextView style="@style/Text.Heading" android:text="@string/how_to_see" />
  <TextView android:id="@+id/tip" style="@style/Text.Body" android:layout_marginTop="6dp" />
</LinearLayout>
