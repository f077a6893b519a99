<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.droidlink.nightsky">
  <application android:label="@string/app_name" android:theme="@style/NightSky"
      android:icon="@drawable/icon">
    <activity android:name=".HomeActivity" android:exported="true">
      <intent-filter>
        <action android:name="android.intent.action.MAIN" />
        <category android:name="android.intent.category.LAUNCHER" />
      </intent-filter>
    </activity>
    <activity android:name=".CategoryActivity" />
    <activity android:name=".ArticleActivity" />
    <activity android:name=".AboutActivity" />
  </application>
</manifest>
