# Android starts the instrumentation by its name, and nothing else calls in.
-keep public class org.droidlink.instrumentation.AgentInstrumentation { public <init>(); }

# This code comes before the app's in their one class loader, so it must hide no class of a linked
# app's controller. Shrinking drops ProxyActivity, and the others have short names there and
# their own here.
-dontobfuscate
-dontoptimize
-keepattributes SourceFile,LineNumberTable
