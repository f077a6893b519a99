/** Runs the app's own native libraries, with {@code crates/bionic}. */
package org.droidlink.simulator.natives;
