/** What an instrumentation finds on a device: local sockets, and the powers of UiAutomation. */
package org.droidlink.simulator.instrumented;
