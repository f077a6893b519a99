<resources>
  <string name="app_name">Night Sky</string>
  <string name="tagline">A field guide to what is overhead</string>
  <string name="how_to_see">How to see it</string>
  <string name="about_title">About this guide</string>
  <string name="about_summary">No telescope needed</string>
  <string name="about_body">Night Sky describes twenty things that you can find with your eyes or a pair of binoculars. Dress warmly, get away from street lights, and never point any lens at the Sun.\n\nIt is also the sample app of DroidLink. It has no deep links of its own.</string>
</resources>
