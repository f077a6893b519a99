/** The system's services, behind the Binder interfaces that the framework calls. */
package org.droidlink.simulator.system;
