<TextView xmlns:android="http://schemas.android.com/apk/res/android"
    style="@style/Text.Body"
    android:layout_marginBottom="20dp" />
