/** A WebView engine that reads and draws a page's text. */
package org.droidlink.simulator.web;
