package org.droidlink.simulator.platform;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantCallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.robolectric.internal.bytecode.RobolectricInternals;
import org.robolectric.internal.bytecode.ShadowedObject;

/** Binds each method of a shadowed class once and for all; see {@code boot.Relinker}. */
public final class Linker {
  private Linker() {}

  /** Binds the creation of an object's shadow. */
  public static CallSite bootstrapInit(MethodHandles.Lookup caller, String name, MethodType type) {
    return new ConstantCallSite(
        RobolectricInternals.getShadowCreator(caller.lookupClass()).asType(type));
  }

  /** Binds an instance method or a constructor. */
  public static CallSite bootstrap(
      MethodHandles.Lookup caller, String name, MethodType type, MethodHandle body, int isNative)
      throws ReflectiveOperationException {
    Class<?> owner = caller.lookupClass();
    MethodHandle target =
        RobolectricInternals.findShadowMethodHandle(owner, name, type, false, isNative != 0);
    if (target == null) {
      target = body;
    } else if (!target.type().parameterType(0).isAssignableFrom(owner)) {
      MethodHandle shadowOf =
          caller.findVirtual(ShadowedObject.class, "$$robo$getData", methodType(Object.class));
      MethodType conversion = methodType(target.type().parameterType(0), owner);
      target = MethodHandles.filterArguments(target, 0, shadowOf.asType(conversion));
    }
    return new ConstantCallSite(Guards.around(owner, name, target.asType(type)));
  }

  /** Binds a static method. */
  public static CallSite bootstrapStatic(
      MethodHandles.Lookup caller, String name, MethodType type, MethodHandle body, int isNative)
      throws ReflectiveOperationException {
    MethodHandle target =
        RobolectricInternals.findShadowMethodHandle(
            caller.lookupClass(), name, type, true, isNative != 0);
    target = (target == null ? body : target).asType(type);
    return new ConstantCallSite(Guards.around(caller.lookupClass(), name, target));
  }
}
