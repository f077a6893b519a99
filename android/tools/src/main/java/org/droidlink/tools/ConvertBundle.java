package org.droidlink.tools;

import com.android.tools.build.bundletool.androidtools.Aapt2Command;
import com.android.tools.build.bundletool.commands.BuildApksCommand;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Writes an app bundle's unsigned {@code universal.apk} into a folder.
 *
 * <p>Arguments: bundle, folder.
 */
public final class ConvertBundle {
  private ConvertBundle() {}

  /** See {@link Tool} for how it is called. */
  public static void main(String[] unused) {
    Tool.run(ConvertBundle::convert);
  }

  private static String convert(List<String> arguments) throws IOException {
    Path folder = Path.of(arguments.get(1));
    BuildApksCommand.builder()
        .setBundlePath(Path.of(arguments.get(0)))
        .setOutputFile(folder)
        .setOutputFormat(BuildApksCommand.OutputFormat.DIRECTORY)
        .setApkBuildMode(BuildApksCommand.ApkBuildMode.UNIVERSAL)
        .setAapt2Command(Aapt2Command.createFromExecutablePath(aapt2(folder)))
        .build()
        .execute();
    return "";
  }

  /** The pinned aapt2 on the class path is for x86-64 Linux; elsewhere the user's own is taken. */
  private static Path aapt2(Path folder) throws IOException {
    if (!System.getProperty("os.name").equals("Linux")
        || !System.getProperty("os.arch").equals("amd64")) {
      return Path.of("aapt2");
    }
    Path program = folder.resolve("aapt2");
    try (InputStream packed = ConvertBundle.class.getResourceAsStream("/aapt2")) {
      Files.copy(packed, program);
    }
    if (!program.toFile().setExecutable(true)) {
      throw new IOException("cannot make " + program + " executable");
    }
    return program;
  }
}
