package org.droidlink.simulator.shadows;

import android.content.res.AssetFileDescriptor;
import android.content.res.AssetManager;
import android.os.ParcelFileDescriptor;
import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import org.droidlink.simulator.app.Storage;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.annotation.RealObject;
import org.robolectric.shadow.api.Shadow;
import org.robolectric.util.ReflectionHelpers;

/** Resolves resources with Android's own native code, which Robolectric uses only from API 36. */
@Implements(value = AssetManager.class, callNativeMethodsByDefault = true)
public final class AssetManagerShadow {
  private static final int INTS_PER_VALUE = 7;

  private static MethodHandle applyStyle;
  private static IntBuffer scratch = IntBuffer.allocate(0);
  private static long scratchAddress;

  @RealObject private AssetManager assets;

  @Implementation
  protected AssetFileDescriptor openFd(String name) throws IOException {
    return copyOf(assets.open(name));
  }

  @Implementation
  protected AssetFileDescriptor openNonAssetFd(int cookie, String name) throws IOException {
    return copyOf(assets.openNonAsset(cookie, name));
  }

  /** The native code cannot hand a descriptor to the JVM, so the asset is copied to a file. */
  private static AssetFileDescriptor copyOf(InputStream asset) throws IOException {
    Path file = Files.createTempFile(Storage.system(), "asset", null);
    try (asset) {
      long length = Files.copy(asset, file, StandardCopyOption.REPLACE_EXISTING);
      return new AssetFileDescriptor(
          ParcelFileDescriptor.open(file.toFile(), ParcelFileDescriptor.MODE_READ_ONLY), 0, length);
    } finally {
      Files.delete(file);
    }
  }

  /** The native code writes to the addresses of two arrays, which the JVM cannot pin. */
  @Implementation
  protected static synchronized void nativeApplyStyle(
      long assets,
      long theme,
      int styleAttribute,
      int styleResource,
      long parser,
      int[] attributes,
      long valuesHandle,
      long indicesHandle)
      throws Throwable {
    int values = attributes.length * INTS_PER_VALUE;
    int indices = attributes.length + 1;
    prepare(values + indices);
    long indicesAddress = scratchAddress + (long) values * Integer.BYTES;
    applyStyle.invokeExact(
        assets,
        theme,
        styleAttribute,
        styleResource,
        parser,
        attributes,
        scratchAddress,
        indicesAddress);
    scratch.get(0, RuntimeShadow.intsAt(valuesHandle), 0, values);
    scratch.get(values, RuntimeShadow.intsAt(indicesHandle), 0, indices);
  }

  private static void prepare(int ints) throws ReflectiveOperationException {
    if (applyStyle == null) {
      String descriptor = "(JJIIJ[IJJ)V";
      applyStyle =
          MethodHandles.privateLookupIn(AssetManager.class, MethodHandles.lookup())
              .findStatic(
                  AssetManager.class,
                  Shadow.directNativeMethodName(AssetManager.class.getName(), "nativeApplyStyle"),
                  MethodType.fromMethodDescriptorString(descriptor, null));
    }
    if (scratch.capacity() < ints) {
      ByteBuffer memory = ByteBuffer.allocateDirect(2 * ints * Integer.BYTES);
      scratch = memory.order(ByteOrder.nativeOrder()).asIntBuffer();
      scratchAddress = ReflectionHelpers.getField(memory, "address");
    }
  }
}
