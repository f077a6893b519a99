import com.android.tools.smali.dexlib2.DexFileFactory;
import com.android.tools.smali.dexlib2.Opcode;
import com.android.tools.smali.dexlib2.Opcodes;
import com.android.tools.smali.dexlib2.dexbacked.DexBackedClassDef;
import com.android.tools.smali.dexlib2.dexbacked.DexBackedMethod;
import com.android.tools.smali.dexlib2.iface.*;
import com.android.tools.smali.dexlib2.iface.debug.LineNumber;
import com.android.tools.smali.dexlib2.iface.instruction.*;
import com.android.tools.smali.dexlib2.iface.instruction.formats.ArrayPayload;
import com.android.tools.smali.dexlib2.iface.reference.*;
import com.android.tools.smali.dexlib2.iface.value.*;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.function.Function;

/** Prints what dexlib2 reads from each APK, in the same words as {@code dump.rs}. */
final class Dump {
  private static final Opcodes OPCODES = Opcodes.forDexVersion(39);
  private static final PrintWriter OUT = new PrintWriter(System.out, false, StandardCharsets.UTF_8);
  private static final Map<Opcode, String> SEEN = new EnumMap<>(Opcode.class);

  private Dump() {}

  public static void main(String[] apks) throws IOException {
    for (String apk : apks) {
      var container = DexFileFactory.loadDexContainer(new File(apk), OPCODES);
      for (String name : container.getDexEntryNames()) {
        container.getEntry(name).getDexFile().getClasses().forEach(Dump::printClass);
      }
    }
    List<Opcode> missing = new ArrayList<>();
    for (int value = 0; value < 256; value++) {
      Opcode opcode = OPCODES.getOpcodeByValue(value);
      if (opcode != null && !opcode.odexOnly() && !SEEN.containsKey(opcode)) {
        missing.add(opcode);
      }
    }
    print(SEEN.size(), "opcodes seen, all but", missing);
    OUT.flush();
  }

  private static void print(Object... words) {
    OUT.println(String.join(" ", map(Arrays.asList(words), String::valueOf)));
  }

  private static <T, R> List<R> map(Iterable<T> items, Function<T, R> function) {
    List<R> results = new ArrayList<>();
    items.forEach(item -> results.add(function.apply(item)));
    return results;
  }

  private static void printClass(DexBackedClassDef c) {
    Object file = Objects.hashCode(c.getSourceFile());
    Object annotations = annotations(c.getAnnotations());
    print("class", c, c.getAccessFlags(), c.getSuperclass(), c.getInterfaces(), file, annotations);
    for (Field f : c.getFields()) {
      Object value = f.getInitialValue() == null ? "none" : value(f.getInitialValue());
      print("field", f, f.getAccessFlags(), value, annotations(f.getAnnotations()));
    }
    for (DexBackedMethod m : c.getMethods()) {
      Object parameters = map(m.getParameterAnnotations(), Dump::annotations);
      print("method", m, m.getAccessFlags(), annotations(m.getAnnotations()), parameters);
      if (m.getImplementation() != null) {
        printCode(m.getImplementation());
      }
    }
  }

  private static Object annotations(Set<? extends Annotation> set) {
    return map(set, a -> a.getVisibility() + " " + annotation(a));
  }

  private static String annotation(BasicAnnotation a) {
    return a.getType() + map(a.getElements(), e -> e.getName() + "=" + value(e.getValue()));
  }

  private static Object value(EncodedValue value) {
    if (value instanceof ByteEncodedValue v) return "B" + v.getValue();
    if (value instanceof ShortEncodedValue v) return "S" + v.getValue();
    if (value instanceof CharEncodedValue v) return "C" + (int) v.getValue();
    if (value instanceof IntEncodedValue v) return "I" + v.getValue();
    if (value instanceof LongEncodedValue v) return "J" + v.getValue();
    if (value instanceof FloatEncodedValue v) return "F" + Float.floatToRawIntBits(v.getValue());
    if (value instanceof DoubleEncodedValue v)
      return "D" + Double.doubleToRawLongBits(v.getValue());
    if (value instanceof StringEncodedValue v) return v.getValue().hashCode();
    if (value instanceof EnumEncodedValue v) return v.getValue();
    if (value instanceof MethodHandleEncodedValue v) return reference(v.getValue());
    if (value instanceof ArrayEncodedValue v) return map(v.getValue(), Dump::value);
    if (value instanceof AnnotationEncodedValue v) return annotation(v);
    return value;
  }

  private static Object reference(Reference reference) {
    if (reference instanceof StringReference r) return r.getString().hashCode();
    if (reference instanceof MethodHandleReference r) {
      return r.getMethodHandleType() + "@" + r.getMemberReference();
    }
    if (reference instanceof CallSiteReference r) {
      Object arguments = map(r.getExtraArguments(), Dump::value);
      return reference(r.getMethodHandle())
          + " "
          + r.getMethodName()
          + r.getMethodProto()
          + arguments;
    }
    return reference;
  }

  private static void printCode(MethodImplementation code) {
    Map<Integer, Instruction> all = new HashMap<>();
    TreeSet<Integer> addresses = new TreeSet<>();
    int size = 0;
    for (Instruction instruction : code.getInstructions()) {
      all.put(size, instruction);
      if (!(instruction instanceof PayloadInstruction)) {
        addresses.add(size);
      }
      size += instruction.getCodeUnits();
    }
    List<String> lines = new ArrayList<>();
    for (var item : code.getDebugItems()) {
      if (item instanceof LineNumber line && line.getCodeAddress() < size) {
        lines.add(line.getCodeAddress() + ":" + line.getLineNumber());
      }
    }
    print(code.getRegisterCount(), "registers, lines", lines);
    for (int address : addresses) {
      Instruction instruction = all.get(address);
      String name = SEEN.computeIfAbsent(instruction.getOpcode(), Dump::mnemonic);
      print(address, name, registers(instruction), operand(address, all));
    }
    for (TryBlock<?> block : code.getTryBlocks()) {
      int start = block.getStartCodeAddress();
      print(
          "try",
          addresses.subSet(start, start + block.getCodeUnitCount()),
          map(
              block.getExceptionHandlers(),
              h -> h.getExceptionType() + ":" + h.getHandlerCodeAddress()));
    }
  }

  /** Without what only says how it is encoded, or repeats the type of its field. */
  private static String mnemonic(Opcode opcode) {
    return opcode.name.replaceAll("/.*|^(packed|sparse)-|(?<=^[is](get|put))-.*", "");
  }

  private static List<Integer> registers(Instruction instruction) {
    List<Integer> all = new ArrayList<>();
    if (instruction instanceof FiveRegisterInstruction i) {
      all.addAll(
          List.of(
              i.getRegisterC(),
              i.getRegisterD(),
              i.getRegisterE(),
              i.getRegisterF(),
              i.getRegisterG()));
      return all.subList(0, i.getRegisterCount());
    }
    if (instruction instanceof RegisterRangeInstruction i) {
      while (all.size() < i.getRegisterCount()) {
        all.add(i.getStartRegister() + all.size());
      }
    }
    if (instruction instanceof OneRegisterInstruction i) all.add(i.getRegisterA());
    if (instruction.getOpcode().name.endsWith("/2addr")) all.add(all.get(0));
    if (instruction instanceof TwoRegisterInstruction i) all.add(i.getRegisterB());
    if (instruction instanceof ThreeRegisterInstruction i) all.add(i.getRegisterC());
    return all;
  }

  private static Object operand(int address, Map<Integer, Instruction> all) {
    Instruction instruction = all.get(address);
    if (instruction instanceof WideLiteralInstruction i) return i.getWideLiteral();
    if (instruction instanceof DualReferenceInstruction i) {
      return i.getReference() + " " + i.getReference2();
    }
    if (instruction instanceof ReferenceInstruction i) return reference(i.getReference());
    if (instruction instanceof OffsetInstruction i) {
      int target = address + i.getCodeOffset();
      if (all.get(target) instanceof ArrayPayload data) return data.getArrayElements();
      if (all.get(target) instanceof SwitchPayload table) {
        return map(table.getSwitchElements(), e -> e.getKey() + ":" + (address + e.getOffset()));
      }
      return target;
    }
    return "";
  }
}
