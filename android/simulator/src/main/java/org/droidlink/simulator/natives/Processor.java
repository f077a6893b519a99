package org.droidlink.simulator.natives;

import android.os.Build;
import java.util.HashMap;
import java.util.Map;
import org.robolectric.util.ReflectionHelpers;

/** The processor that {@link Build} names, by which SoLoader and ReLinker choose libraries. */
final class Processor {
  static final String ABI = "x86_64";

  private static final Map<String, Object> X86_64 =
      Map.of(
          "CPU_ABI", ABI,
          "CPU_ABI2", "",
          "SUPPORTED_ABIS", new String[] {ABI},
          "SUPPORTED_64_BIT_ABIS", new String[] {ABI},
          "SUPPORTED_32_BIT_ABIS", new String[0]);

  /** Robolectric's. There such loaders find a file of an ARM app, and its stand-ins take over. */
  private static final Map<String, Object> ARM = new HashMap<>();

  static {
    X86_64.keySet().forEach(it -> ARM.put(it, ReflectionHelpers.getStaticField(Build.class, it)));
  }

  private Processor() {}

  static void announce(boolean runsLibraries) {
    (runsLibraries ? X86_64 : ARM)
        .forEach((name, value) -> ReflectionHelpers.setStaticField(Build.class, name, value));
  }
}
