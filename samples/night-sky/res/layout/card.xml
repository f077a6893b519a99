<LinearLayout xmlns:android="http://schemas.android.com/apk/res/android"
    android:id="@+id/card"
    android:layout_width="match_parent"
    android:layout_height="wrap_content"
    android:layout_marginBottom="10dp"
    android:background="@drawable/card"
    android:gravity="center_vertical"
    android:padding="12dp">

  <ImageView
      android:id="@+id/card_art"
      android:layout_width="60dp"
      android:layout_height="60dp"
      android:layout_marginEnd="14dp"
      android:importantForAccessibility="no" />

  <LinearLayout style="@style/Column">
    <TextView android:id="@+id/card_title" style="@style/Text.Heading" />
    <TextView android:id="@+id/card_summary" style="@style/Text" />
  </LinearLayout>
</LinearLayout>
