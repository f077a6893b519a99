package org.droidlink.simulator.platform;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.droidlink.simulator.app.Permissions;

/** Makes the stand-ins for hardware ask for the runtime permissions that the real services need. */
final class Guards {
  /** Any one of {@code sufficient} lets a call through. */
  private record Guard(List<String> sufficient, Function<String, RuntimeException> refusal) {}

  /** By class, then by method. */
  private static final Map<String, Map<String, Guard>> GUARDS = new HashMap<>();

  static {
    String location = "ACCESS_FINE_LOCATION ACCESS_COARSE_LOCATION";
    guard(
        "android.location.LocationManager",
        "addNmeaListener addProximityAlert getCurrentLocation getLastKnownLocation"
            + " registerGnssStatusCallback requestLocationUpdates requestSingleUpdate",
        location);
    guard("android.hardware.camera2.CameraManager", "openCamera", "CAMERA");
    String telephony = "android.telephony.TelephonyManager";
    guard(telephony, "getAllCellInfo getCellLocation requestCellInfoUpdate", location);
    guard(
        telephony,
        "getDataNetworkType getDeviceId getDeviceSoftwareVersion getImei getMeid getServiceState"
            + " getSimSerialNumber getSubscriberId getVoiceMailNumber getVoiceNetworkType",
        "READ_PHONE_STATE");
    guard(telephony, "getLine1Number", "READ_PHONE_STATE READ_PHONE_NUMBERS READ_SMS");
    guard(
        "android.telephony.SubscriptionManager",
        "getActiveSubscriptionInfo getActiveSubscriptionInfoCount getActiveSubscriptionInfoList"
            + " getActiveSubscriptionInfoForSimSlotIndex",
        "READ_PHONE_STATE");
    guard(
        "android.telephony.SmsManager",
        "sendDataMessage sendMultipartTextMessage sendTextMessage",
        "SEND_SMS");
    String telecom = "android.telecom.TelecomManager";
    guard(telecom, "getCallCapablePhoneAccounts isInCall", "READ_PHONE_STATE");
    guard(telecom, "placeCall", "CALL_PHONE");
    String adapter = "android.bluetooth.BluetoothAdapter";
    guard(
        adapter,
        "disable enable getBondedDevices getName getProfileConnectionState setName"
            + " listenUsingInsecureRfcommWithServiceRecord listenUsingRfcommWithServiceRecord",
        "BLUETOOTH_CONNECT");
    guard(adapter, "cancelDiscovery isDiscovering startDiscovery startLeScan", "BLUETOOTH_SCAN");
    guard(
        "android.bluetooth.BluetoothDevice",
        "connectGatt createBond getBondState getName getType getUuids",
        "BLUETOOTH_CONNECT");
    guard(
        "android.bluetooth.BluetoothManager",
        "getConnectedDevices openGattServer",
        "BLUETOOTH_CONNECT");
    guard("android.bluetooth.le.BluetoothLeScanner", "startScan", "BLUETOOTH_SCAN");
    guard("android.bluetooth.le.BluetoothLeAdvertiser", "startAdvertising", "BLUETOOTH_ADVERTISE");
    // These are refused in native code, which has no SecurityException.
    guard("android.hardware.Camera", "open", "CAMERA", RuntimeException::new);
    guard("android.media.MediaRecorder", "setAudioSource", "RECORD_AUDIO", RuntimeException::new);
    guard(
        "android.media.AudioRecord", "startRecording", "RECORD_AUDIO", IllegalStateException::new);
  }

  private Guards() {}

  /** {@code target}, behind a check if this method of a shadowed class needs a permission. */
  static MethodHandle around(Class<?> owner, String method, MethodHandle target)
      throws ReflectiveOperationException {
    Guard guard = GUARDS.getOrDefault(owner.getName(), Map.of()).get(method);
    if (guard == null) {
      return target;
    }
    MethodType type = MethodType.methodType(void.class, Guard.class, String.class);
    MethodHandle check = MethodHandles.lookup().findStatic(Guards.class, "check", type);
    return MethodHandles.foldArguments(
        target, MethodHandles.insertArguments(check, 0, guard, method));
  }

  private static void check(Guard guard, String method) {
    String lacking = Permissions.lacking(guard.sufficient);
    if (lacking != null) {
      throw guard.refusal.apply("Permission Denial: " + method + " requires " + lacking);
    }
  }

  private static void guard(String owner, String methods, String permissions) {
    guard(owner, methods, permissions, SecurityException::new);
  }

  private static void guard(
      String owner, String methods, String needed, Function<String, RuntimeException> refusal) {
    Guard guard = new Guard(Permissions.named(needed), refusal);
    for (String method : methods.split(" ")) {
      GUARDS.computeIfAbsent(owner, unused -> new HashMap<>()).put(method, guard);
    }
  }
}
