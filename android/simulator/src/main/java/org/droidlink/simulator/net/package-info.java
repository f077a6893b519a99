/** Routes the app's connections to DroidLink's proxy. */
package org.droidlink.simulator.net;
