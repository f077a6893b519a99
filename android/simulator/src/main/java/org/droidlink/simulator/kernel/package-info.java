/** Threads and time: the virtual clock, settling, and the end of a process. */
package org.droidlink.simulator.kernel;
