package org.droidlink.simulator.shadows;

import dalvik.system.DexFile;
import java.io.File;
import java.io.IOException;
import java.util.Collections;
import java.util.Enumeration;
import org.droidlink.simulator.app.AppClassLoader;
import org.robolectric.RuntimeEnvironment;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;

/** Lists the app's own classes, as routers and object mappers ask. No other code can be loaded. */
@Implements(DexFile.class)
public final class DexFileShadow {
  @Implementation
  protected void __constructor__(File file) throws IOException {
    __constructor__(file.getPath());
  }

  @Implementation
  protected void __constructor__(String path) throws IOException {
    if (!path.equals(RuntimeEnvironment.getApplication().getPackageCodePath())) {
      throw new IOException("the simulator cannot load code from " + path);
    }
  }

  @Implementation
  protected Enumeration<String> entries() {
    AppClassLoader loader = (AppClassLoader) RuntimeEnvironment.getApplication().getClassLoader();
    return Collections.enumeration(loader.classNames());
  }

  @Implementation
  protected Class<?> loadClass(String name, ClassLoader loader) {
    try {
      return Class.forName(name.replace('/', '.'), false, loader);
    } catch (ClassNotFoundException e) {
      return null;
    }
  }

  @Implementation
  protected void close() {}
}
