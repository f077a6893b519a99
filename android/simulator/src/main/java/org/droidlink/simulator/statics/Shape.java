package org.droidlink.simulator.statics;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** What initialization needs to know of a class, read without loading it. Names are internal. */
final class Shape extends ClassVisitor {
  final String name;
  final String superclass;
  final List<String> interfaces;
  final boolean isInterface;

  /** The name and descriptor of each static field. */
  final Set<String> staticFields = new HashSet<>();

  boolean hasInitializer;

  /** Whether it has a static field that can change even without an initializer. */
  boolean hasVariables;

  /** An interface with such code is initialized along with the classes that implement it. */
  boolean hasInstanceCode;

  Shape(byte[] classFile) {
    super(Opcodes.ASM9);
    ClassReader reader = new ClassReader(classFile);
    name = reader.getClassName();
    superclass = reader.getSuperName();
    interfaces = List.of(reader.getInterfaces());
    isInterface = (reader.getAccess() & Opcodes.ACC_INTERFACE) != 0;
    reader.accept(this, ClassReader.SKIP_CODE | ClassReader.SKIP_DEBUG);
  }

  @Override
  public FieldVisitor visitField(
      int access, String field, String descriptor, String signature, Object value) {
    if ((access & Opcodes.ACC_STATIC) != 0) {
      staticFields.add(field + ":" + descriptor);
      hasVariables |= (access & Opcodes.ACC_FINAL) == 0;
    }
    return null;
  }

  @Override
  public MethodVisitor visitMethod(
      int access, String method, String descriptor, String signature, String[] exceptions) {
    hasInitializer |= method.equals("<clinit>");
    hasInstanceCode |= (access & (Opcodes.ACC_STATIC | Opcodes.ACC_ABSTRACT)) == 0;
    return null;
  }
}
