/**
 * What the translator sends some of an app's calls to. These are the only classes of ours that an
 * app can see. The rules are in {@code redirects.txt} in the simulator crate.
 */
package org.droidlink.runtime;
