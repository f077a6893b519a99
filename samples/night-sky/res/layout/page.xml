<ScrollView xmlns:android="http://schemas.android.com/apk/res/android"
    android:layout_width="match_parent"
    android:layout_height="match_parent"
    android:fitsSystemWindows="true">

  <LinearLayout style="@style/Column">

    <ImageView
        android:id="@+id/page_art"
        android:layout_width="match_parent"
        android:layout_height="230dp"
        android:background="@drawable/sky"
        android:importantForAccessibility="no"
        android:paddingTop="24dp"
        android:paddingBottom="8dp" />

    <LinearLayout
        android:id="@+id/content"
        style="@style/Column"
        android:padding="20dp">

      <TextView android:id="@+id/page_title" style="@style/Text.Title" />

      <TextView
          android:id="@+id/page_summary"
          style="@style/Text.Summary"
          android:layout_marginTop="2dp"
          android:layout_marginBottom="16dp" />
    </LinearLayout>
  </LinearLayout>
</ScrollView>
