/** Android's key store and security providers, in software. */
package org.droidlink.simulator.keystore;
