/** Brings up Android's framework, and resets it between processes. */
package org.droidlink.simulator.platform;
