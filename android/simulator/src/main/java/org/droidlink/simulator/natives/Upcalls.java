package org.droidlink.simulator.natives;

import static java.nio.charset.StandardCharsets.UTF_8;

import android.content.res.AssetManager;
import android.graphics.Bitmap;
import android.os.Build;
import android.os.SystemProperties;
import android.util.Log;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.LockSupport;
import org.droidlink.simulator.boot.JdkHooks;
import org.droidlink.simulator.kernel.AppProcess;
import org.droidlink.simulator.kernel.Clock;
import org.droidlink.simulator.kernel.ProcessDeath;

/** What {@code crates/bionic} asks of Java. Every number and flag is a {@code long}. */
final class Upcalls {
  /** For the JVM's own frames and guard pages, on top of the stack that the app asks for. */
  private static final long EXTRA_STACK_BYTES = 512 << 10;

  /** A slow phone does not hold back a thread that waited for something with a name. */
  private static final Object NATIVE_WAIT = new Object();

  private Upcalls() {}

  /** A path, or else the reason why there is none. */
  static byte[] locate(String name) {
    try {
      return Libraries.current().locate(name).getBytes(UTF_8);
    } catch (FileNotFoundException e) {
      return e.getMessage().getBytes(UTF_8);
    }
  }

  static void refuse(String cause) {
    throw new UnsatisfiedLinkError(cause);
  }

  static void crash(String library, String message) {
    Libraries.crash(library, message);
  }

  static void exit(long status) {
    AppProcess.current().exit(new Throwable("native code exited with status " + status));
  }

  static void die() {
    throw new ProcessDeath();
  }

  static Class<?> findClass(String name) throws ClassNotFoundException {
    return Class.forName(name.replace('/', '.'), false, Libraries.current().loader);
  }

  static long initialize(Class<?> type) {
    JdkHooks.use(type, true);
    return 1;
  }

  static long register(Class<?> type, String method, String descriptor, long function) {
    Bindings.register(type, method, descriptor, function);
    return 1;
  }

  static void unregister(Class<?> type) {
    Bindings.unregister(type);
  }

  static Thread currentThread() {
    return Thread.currentThread();
  }

  static long startThread(long thread, long function, long argument, long stackBytes) {
    Runnable life = () -> Bionic.run(thread, function, argument);
    try {
      new Thread(null, life, "native", stackBytes + EXTRA_STACK_BYTES).start();
      return 1;
    } catch (OutOfMemoryError noThread) {
      return 0;
    }
  }

  static void nameThread(String name) {
    Thread.currentThread().setName(name);
  }

  /** Says whether the deadline has passed. Native code knows nothing of interrupts. */
  static long park(long deadline) {
    boolean interrupted = Thread.interrupted();
    LockSupport.parkNanos(NATIVE_WAIT, deadline - Clock.now());
    AppProcess.checkAlive();
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    return Clock.now() >= deadline ? 1 : 0;
  }

  static void unpark(Thread thread) {
    LockSupport.unpark(thread);
  }

  static long now(long isWall) {
    return isWall != 0 ? Clock.currentTimeNanos() : Clock.nanoTime();
  }

  static long resolve(String host) {
    return Libraries.current().hosts.resolve(host);
  }

  static long route(long address, long port) {
    return Libraries.current().hosts.route((int) address, (int) port);
  }

  static long awaitsAnswer() {
    return Libraries.current().awaitsNetwork.getAsBoolean() ? 1 : 0;
  }

  static long looper() {
    return Libraries.current().loopers.mine();
  }

  static void post(long looper) {
    Libraries.current().loopers.post(looper);
  }

  static void log(long priority, String tag, String text) {
    Log.println((int) priority, tag == null ? "native" : tag, String.valueOf(text));
  }

  static long apiLevel() {
    return Build.VERSION.SDK_INT;
  }

  static byte[] property(String name) {
    return SystemProperties.get(name).getBytes(UTF_8);
  }

  static byte[] readAsset(AssetManager assets, String name) {
    try (InputStream in = assets.open(name)) {
      return in.readAllBytes();
    } catch (IOException absent) {
      return null;
    }
  }

  /** Only files, each name with a zero after it. */
  static byte[] listAssets(AssetManager assets, String folder) throws IOException {
    StringBuilder names = new StringBuilder();
    for (String name : assets.list(folder)) {
      if (assets.list(folder.isEmpty() ? name : folder + "/" + name).length == 0) {
        names.append(name).append('\0');
      }
    }
    return names.toString().getBytes(UTF_8);
  }

  static byte[] describeBitmap(Bitmap bitmap) {
    return Bitmaps.describe(bitmap);
  }

  static ByteBuffer lockPixels(Bitmap bitmap) {
    return Libraries.current().bitmaps.lock(bitmap);
  }

  static long unlockPixels(Bitmap bitmap) {
    return Libraries.current().bitmaps.unlock(bitmap) ? 1 : 0;
  }
}
