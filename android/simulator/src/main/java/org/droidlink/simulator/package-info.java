/** Runs an APK on Robolectric, as the agent's host. See {@code docs/simulator.md}. */
package org.droidlink.simulator;
