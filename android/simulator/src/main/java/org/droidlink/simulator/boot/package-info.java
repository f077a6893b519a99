/** What runs before the framework is loaded: the patches to the JDK and the platform's loader. */
package org.droidlink.simulator.boot;
