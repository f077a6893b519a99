/**
 * Lets one class loader serve many processes. The JVM initializes a class only once, so the app's
 * classes are rewritten to leave that to {@link org.droidlink.simulator.statics.Ledger}, which can
 * undo it.
 */
package org.droidlink.simulator.statics;
