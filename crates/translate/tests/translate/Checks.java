import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.BasicVerifier;

/** Reads class files with ASM, as a second opinion. */
final class Checks {
  /** Leaves out the hardware layer and the network stack, which apps cannot call. */
  private static final Pattern FOR_APPS =
      Pattern.compile(
          "(android/(?!hardware/|net/connectivity/|net/ipmemorystore/)|javax?/(?!lang/(classfile|foreign)/)).*\\.class");

  private Checks() {}

  public static void main(String[] arguments) throws IOException {
    try (ZipFile jar = new ZipFile(arguments[1])) {
      if (arguments[0].equals("verify")) {
        verify(jar);
      } else {
        listInterfaces(jar);
      }
    }
  }

  /** Checks the stack depth and the type of every operand. */
  private static void verify(ZipFile jar) throws IOException {
    int methods = 0;
    for (ZipEntry entry : Collections.list(jar.entries())) {
      ClassNode node = new ClassNode();
      new ClassReader(jar.getInputStream(entry)).accept(node, 0);
      for (MethodNode method : node.methods) {
        methods++;
        try {
          new Analyzer<>(new BasicVerifier()).analyze(node.name, method);
        } catch (AnalyzerException e) {
          System.out.println(node.name + "." + method.name + method.desc + ": " + e.getMessage());
        }
      }
    }
    System.out.println(jar.size() + " classes, " + methods + " methods");
  }

  private static void listInterfaces(ZipFile android) throws IOException {
    for (ZipEntry entry : Collections.list(android.entries())) {
      if (FOR_APPS.matcher(entry.getName()).matches()) {
        listIfStatic(new ClassReader(android.getInputStream(entry)));
      }
    }
    Path base = FileSystems.getFileSystem(URI.create("jrt:/")).getPath("/modules/java.base");
    try (Stream<Path> files = Files.walk(base)) {
      for (Path file : files.toList()) {
        if (FOR_APPS.matcher(base.relativize(file).toString()).matches()) {
          listIfStatic(new ClassReader(Files.readAllBytes(file)));
        }
      }
    }
  }

  private static void listIfStatic(ClassReader reader) {
    if (has(reader.getAccess(), Opcodes.ACC_PUBLIC | Opcodes.ACC_INTERFACE)) {
      ClassNode node = new ClassNode();
      reader.accept(node, ClassReader.SKIP_CODE);
      if (node.methods.stream()
          .anyMatch(m -> has(m.access, Opcodes.ACC_PUBLIC | Opcodes.ACC_STATIC))) {
        System.out.println(node.name);
      }
    }
  }

  private static boolean has(int access, int flags) {
    return (access & flags) == flags;
  }
}
