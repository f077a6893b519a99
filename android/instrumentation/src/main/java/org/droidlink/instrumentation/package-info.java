/**
 * Runs the agent inside an app's process on a phone or an emulator. {@code docs/devices.md} lists
 * what this assumes of Android.
 */
package org.droidlink.instrumentation;
