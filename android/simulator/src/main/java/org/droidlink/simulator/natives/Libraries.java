package org.droidlink.simulator.natives;

import java.io.FileNotFoundException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import org.droidlink.simulator.boot.Launcher;
import org.droidlink.simulator.kernel.AppProcess;
import org.droidlink.simulator.kernel.Exit;
import org.droidlink.simulator.kernel.ProcessDeath;
import org.json.JSONException;
import org.json.JSONObject;

/** The native libraries of one process, and all that their code has asked Java to keep. */
public final class Libraries {
  /** Holds {@code crates/bionic}, and an empty file for each library that it stands in for. */
  static final Path SYSTEM = Launcher.path("droidlink.bionic");

  /** The libraries that have failed in an earlier JVM, each with the cause. */
  private static final JSONObject REFUSED = parse(System.getProperty("droidlink.refused", "{}"));

  private static final ThreadLocal<Boolean> IS_LOADING = ThreadLocal.withInitial(() -> false);

  private static volatile Libraries current;

  final ClassLoader loader;
  final BooleanSupplier awaitsNetwork;
  final Bitmaps bitmaps = new Bitmaps();
  final Hosts hosts = new Hosts();
  final Loopers loopers = new Loopers();

  private final AppProcess process;
  private final Path folder;
  private final Map<String, Library> byName = new ConcurrentHashMap<>();
  private final List<Long> handles = new CopyOnWriteArrayList<>();
  private final Set<String> failures = ConcurrentHashMap.newKeySet();
  private boolean hasBegun;

  private static final class Library {
    boolean isTried;
    String failure;
  }

  private Libraries(
      AppProcess process, Path folder, ClassLoader loader, BooleanSupplier awaitsNetwork) {
    this.process = process;
    this.folder = folder;
    this.loader = loader;
    this.awaitsNetwork = awaitsNetwork;
  }

  /** Gives a process, which has not started yet, the libraries in {@code folder}. */
  public static void enter(
      AppProcess process, Path folder, ClassLoader loader, BooleanSupplier awaitsNetwork) {
    current = new Libraries(process, folder, loader, awaitsNetwork);
    Processor.announce(Files.isDirectory(folder));
  }

  /** Frees what the ended process held, and says whether its threads allow that. */
  public static boolean release() {
    Libraries ended = current;
    current = null;
    Bindings.release();
    return ended == null || !ended.hasBegun || Bionic.release();
  }

  /** Those of the present process. */
  public static Libraries current() {
    Libraries libraries = current;
    if (libraries == null) {
      throw new ProcessDeath();
    }
    return libraries;
  }

  /** Loads a library, given its file's name or path. Returns why it cannot, or else null. */
  public String load(String path) {
    String name = fileName(path);
    if (Files.exists(SYSTEM.resolve(name))) {
      return null;
    }
    Library library = byName.computeIfAbsent(name, it -> new Library());
    synchronized (library) {
      if (library.isTried) {
        return library.failure;
      }
      String file;
      try {
        file = locate(path);
      } catch (FileNotFoundException absent) {
        // The app may unpack it and try again.
        failures.add(absent.getMessage());
        return absent.getMessage();
      }
      library.isTried = true;
      library.failure = open(name, file);
      if (library.failure != null) {
        failures.add(library.failure);
      }
      return library.failure;
    }
  }

  private String open(String name, String file) {
    begin();
    boolean wasLoading = IS_LOADING.get();
    IS_LOADING.set(true);
    try {
      long handle = Bionic.open(file);
      AppProcess.checkAlive();
      handles.add(handle);
      return Bionic.announce(handle) ? null : name + " failed in JNI_OnLoad";
    } catch (UnsatisfiedLinkError refusal) {
      return refusal.getMessage();
    } catch (Exception | LinkageError thrown) {
      return name + " failed in JNI_OnLoad with " + thrown;
    } finally {
      IS_LOADING.set(wasLoading);
      AppProcess.checkAlive();
    }
  }

  private void begin() {
    // The process's lock orders this with its end.
    synchronized (process) {
      if (!process.isAlive()) {
        throw new ProcessDeath();
      } else if (!hasBegun) {
        hasBegun = true;
        Bionic.begin();
        process.onDeath(Bionic::end);
      }
    }
  }

  /** A path into an APK, as {@code base.apk!/lib/…}, leads to the library that was unpacked. */
  String locate(String path) throws FileNotFoundException {
    String name = fileName(path);
    if (REFUSED.has(name)) {
      throw new FileNotFoundException(REFUSED.optString(name));
    } else if (path.startsWith("/") && Files.isRegularFile(Path.of(path))) {
      return path;
    } else if (Files.isRegularFile(folder.resolve(name))) {
      return folder.resolve(name).toString();
    }
    throw new FileNotFoundException("the app has no " + name + " for " + Processor.ABI);
  }

  /** The address of the first of these functions that a loaded library has, or zero. */
  long find(List<String> names) {
    for (long handle : handles) {
      for (String name : names) {
        long function = Bionic.find(handle, name);
        if (function != 0) {
          return function;
        }
      }
    }
    return 0;
  }

  /** As {@code dup2}, and says whether that went well. Only native code has use for a number. */
  public boolean duplicate(int descriptor, int number) {
    return !isEmpty() && Bionic.duplicate(descriptor, number);
  }

  boolean isEmpty() {
    return handles.isEmpty();
  }

  /** Why libraries have not loaded, in order. */
  public List<String> failures() {
    return failures.stream().sorted().toList();
  }

  static void crash(String library, String message) {
    if (current == null || !current.process.isAlive()) {
      // Its other threads have gone, with what was on their stacks.
      Exit.worn(library + " failed as its process ended");
    }
    Exit.nativeCrash(library, message, IS_LOADING.get());
  }

  private static String fileName(String path) {
    return path.substring(path.lastIndexOf('/') + 1);
  }

  private static JSONObject parse(String json) {
    try {
      return new JSONObject(json);
    } catch (JSONException e) {
      throw new IllegalArgumentException("droidlink.refused is no JSON object", e);
    }
  }
}
