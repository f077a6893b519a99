<resources>
  <color name="night">#0B1026</color>
  <color name="card">#171E42</color>
  <color name="starlight">#F5F3EC</color>
  <color name="haze">#B4BCE0</color>
  <color name="gold">#FFD27D</color>

  <style name="NightSky" parent="android:Theme.Material.NoActionBar">
    <item name="android:windowBackground">@color/night</item>
    <item name="android:statusBarColor">@color/night</item>
    <item name="android:navigationBarColor">@color/night</item>
    <item name="android:colorAccent">@color/gold</item>
  </style>

  <style name="Column">
    <item name="android:layout_width">match_parent</item>
    <item name="android:layout_height">wrap_content</item>
    <item name="android:orientation">vertical</item>
  </style>

  <style name="Text">
    <item name="android:layout_width">match_parent</item>
    <item name="android:layout_height">wrap_content</item>
    <item name="android:textColor">@color/haze</item>
    <item name="android:textSize">14sp</item>
  </style>

  <style name="Text.Title">
    <item name="android:fontFamily">serif</item>
    <item name="android:textColor">@color/starlight</item>
    <item name="android:textSize">34sp</item>
    <item name="android:textStyle">bold</item>
  </style>

  <style name="Text.Summary">
    <item name="android:textColor">@color/gold</item>
    <item name="android:textSize">17sp</item>
  </style>

  <style name="Text.Heading">
    <item name="android:fontFamily">sans-serif-medium</item>
    <item name="android:textColor">@color/starlight</item>
    <item name="android:textSize">18sp</item>
  </style>

  <style name="Text.Body">
    <item name="android:lineSpacingMultiplier">1.3</item>
    <item name="android:textSize">16sp</item>
  </style>
</resources>
