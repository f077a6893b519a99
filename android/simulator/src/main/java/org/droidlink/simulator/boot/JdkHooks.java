package org.droidlink.simulator.boot;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.InetAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;

/**
 * What the patched JDK calls; see {@link JdkPatcher}. It is defined in the boot class loader, so it
 * can use nothing but {@code java.base} and has no nested classes.
 */
public abstract class JdkHooks {
  private static volatile JdkHooks installed;
  private static volatile String closedStorage;

  /** For the one subclass. */
  protected JdkHooks() {}

  /** Routes the JDK's calls to {@code hooks} for the threads that it claims. */
  public static void install(JdkHooks hooks) {
    installed = hooks;
  }

  /** Keeps the app out of {@code folder}, but for its own part of it. Null lets it in again. */
  public static void closeSharedStorage(String folder) {
    closedStorage = folder;
  }

  /** Whether the current thread is one of the app's. All others see the unchanged JDK. */
  protected abstract boolean claimsThread();

  /** The app's monotonic clock. */
  protected abstract long onNanoTime();

  /** The app's wall clock. */
  protected abstract long onCurrentTimeMillis();

  /** A park of {@code nanos}, or without limit if 0, is about to begin; returns its real limit. */
  protected abstract long onPark(long nanos);

  /** A park has ended. */
  protected abstract void onParkEnd();

  /** Any thread is about to unpark {@code thread}. */
  protected abstract void onUnpark(Thread thread);

  /** Stands in for {@link Thread#sleep}. */
  protected abstract void onSleep(long millis) throws InterruptedException;

  /** Stands in for {@link Object#wait}. */
  protected abstract void onWait(Object monitor, long millis) throws InterruptedException;

  /** {@code thread} is about to start. */
  protected abstract void onStart(Thread thread);

  /** The current thread is about to run the code that it was started for. */
  protected abstract void onRun();

  /** The current thread is about to run a task of its executor. */
  protected abstract void onTask();

  /** Whether {@code thread} waits only because the phone is slow. Any thread asks. */
  protected abstract boolean isHeldBack(Thread thread);

  /** The loader of the app's code that is nearest on the stack, or null. */
  protected abstract ClassLoader onLatestLoader();

  /** Reflection is about to use {@code type} in a way that initializes it. Any thread asks. */
  protected abstract void onUse(Class<?> type);

  /** Whether a method of this name is the simulator's, in a class of the app's. */
  protected abstract boolean isHidden(String method);

  /** The path of a file that holds the name of the app's process. */
  protected abstract String onProcessNameFile();

  /** The addresses of {@code host}, or null to leave it to the JDK. */
  protected abstract InetAddress[] onLookup(String host) throws UnknownHostException;

  /** Where a connection to {@code address} really goes. */
  protected abstract SocketAddress onConnect(SocketAddress address) throws IOException;

  private static boolean claimed() {
    return installed != null && installed.claimsThread();
  }

  /** Replaces {@link System#nanoTime}. */
  public static long nanoTime() {
    return claimed() ? installed.onNanoTime() : System.nanoTime();
  }

  /** Replaces {@link System#currentTimeMillis}. */
  public static long currentTimeMillis() {
    return claimed() ? installed.onCurrentTimeMillis() : System.currentTimeMillis();
  }

  /** Replaces the source of {@code java.time}: the nanoseconds since {@code seconds}. */
  public static long getNanoTimeAdjustment(long seconds) {
    return (currentTimeMillis() - seconds * 1000) * 1_000_000;
  }

  /** Turns the arguments of a park into the relative, real limit that it should have. */
  public static long beforePark(boolean absolute, long time) {
    long nanos = time;
    if (absolute) {
      long millis = Math.min(time - currentTimeMillis(), Long.MAX_VALUE / 1_000_000);
      nanos = millis <= 0 ? 1 : millis * 1_000_000;
    }
    return claimed() ? installed.onPark(nanos) : nanos;
  }

  /** Follows every park. */
  public static void afterPark() {
    if (claimed()) {
      installed.onParkEnd();
    }
  }

  /** Precedes every unpark. */
  public static void beforeUnpark(Object thread) {
    if (installed != null) {
      installed.onUnpark((Thread) thread);
    }
  }

  /** Replaces {@link Thread#sleep}. */
  public static void sleep(long millis, int nanos) throws InterruptedException {
    if (claimed()) {
      installed.onSleep(nanos > 0 && millis == 0 ? 1 : millis);
    } else {
      Thread.sleep(millis, nanos);
    }
  }

  /** Replaces {@link Object#wait}. */
  public static void waitOn(Object monitor, long millis) throws InterruptedException {
    if (claimed()) {
      installed.onWait(monitor, millis);
    } else {
      monitor.wait(millis);
    }
  }

  /** Precedes the start of every thread. */
  public static void beforeStart(Thread thread) {
    if (claimed()) {
      installed.onStart(thread);
    }
  }

  /** Opens {@link Thread#run}. */
  public static void beforeRun() {
    if (claimed()) {
      installed.onRun();
    }
  }

  /** Precedes each task of a thread pool. */
  public static void beforeTask() {
    if (claimed()) {
      installed.onTask();
    }
  }

  /** Closes {@link Thread#getState}. */
  public static Thread.State stateOf(Thread.State state, Thread thread) {
    return installed != null && installed.isHeldBack(thread) ? Thread.State.RUNNABLE : state;
  }

  /**
   * Corrects the loader in which deserialization looks for a class. On Android the framework is on
   * the boot class path, so the search passes over it to the app's code that called it.
   */
  public static ClassLoader latestLoader(ClassLoader found) {
    ClassLoader app = claimed() ? installed.onLatestLoader() : null;
    return app == null ? found : app;
  }

  /** Closes {@link Class#forName}, and opens the ways to an instance that call no constructor. */
  public static void use(Class<?> type, boolean initializes) {
    if (initializes && installed != null && type != null) {
      installed.onUse(type);
    }
  }

  /** Opens the methods that read and write a field. */
  public static void useField(Field field) {
    use(field.getDeclaringClass(), Modifier.isStatic(field.getModifiers()));
  }

  /** Closes the filter that all declared methods pass through. */
  public static Method[] visibleMethods(Method[] methods) {
    int kept = 0;
    for (Method method : methods) {
      if (installed == null || !installed.isHidden(method.getName())) {
        methods[kept++] = method;
      }
    }
    return kept == methods.length ? methods : Arrays.copyOf(methods, kept);
  }

  /** An annotation is parsed once, so an enum constant in it may be that of an ended process. */
  public static Object annotationValue(Object value) {
    if (value instanceof Enum<?> constant) {
      return current(constant);
    } else if (value instanceof Enum<?>[] constants) {
      for (int i = 0; i < constants.length; i++) {
        constants[i] = current(constants[i]);
      }
    }
    return value;
  }

  private static Enum<?> current(Enum<?> constant) {
    return Enum.valueOf(constant.getDeclaringClass(), constant.name());
  }

  /** Closes the check that the methods of {@link File} and of its streams begin with. */
  public static boolean isOutOfReach(boolean invalid, File file) {
    String closed = closedStorage;
    if (invalid || closed == null || !claimed()) {
      return invalid;
    }
    String path = file.getPath().replaceFirst("^(/mnt)?/sdcard/", closed);
    return path.startsWith(closed)
        && !path.concat("/").startsWith(closed.concat("Android/"))
        && !isOnlyNamed();
  }

  /** To spell a path out needs no permission, and every FileProvider does so as it starts. */
  private static boolean isOnlyNamed() {
    for (StackTraceElement frame : new Throwable().getStackTrace()) {
      if (frame.getMethodName().equals("getCanonicalPath")) {
        return true;
      }
    }
    return false;
  }

  /** Opens {@link InetAddress#getAllByName}, which goes on only if this returns null. */
  public static InetAddress[] lookup(String host) throws UnknownHostException {
    return claimed() ? installed.onLookup(host) : null;
  }

  /** Many apps start up only in their main process, whose name they read from {@code /proc}. */
  public static String filePath(String path) {
    boolean asksName = path != null && path.startsWith("/proc/") && path.endsWith("/cmdline");
    return asksName && claimed() ? installed.onProcessNameFile() : path;
  }

  /** Android takes the index 0 in a format for no index. */
  public static String formatString(String format) {
    return format == null ? null : format.replace("%0$", "%");
  }

  /** Replaces the letters that only Android knows in a date pattern by their nearest kin. */
  public static String datePattern(String pattern) {
    char[] letters = pattern.toCharArray();
    boolean quoted = false;
    for (int i = 0; i < letters.length; i++) {
      quoted ^= letters[i] == '\'';
      int known = quoted ? -1 : "cbB".indexOf(letters[i]);
      letters[i] = known < 0 ? letters[i] : "Eaa".charAt(known);
    }
    return new String(letters);
  }

  /** Replaces the address that a socket connects to. */
  public static SocketAddress route(SocketAddress address) throws IOException {
    return claimed() ? installed.onConnect(address) : address;
  }
}
