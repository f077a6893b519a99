/** The app's side: its package, classes, storage and runtime. */
package org.droidlink.simulator.app;
