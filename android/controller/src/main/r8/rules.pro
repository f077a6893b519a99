# R8 keeps the controller small. Android starts it by the activity's name, and nothing else calls in.
-keep public class org.droidlink.controller.ProxyActivity { public <init>(); }

# Renamed classes stay in our package, where they cannot collide with an app's.
-repackageclasses org.droidlink.controller
-allowaccessmodification
