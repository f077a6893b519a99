/** The engines of WebView: Chromium, and one that only reads a page's text. */
package org.droidlink.simulator.web;
