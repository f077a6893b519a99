/** Our replacements for methods of the framework, listed in {@code platform.ShadowTable}. */
package org.droidlink.simulator.shadows;
