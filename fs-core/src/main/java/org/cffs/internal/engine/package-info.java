/** Puts the layers together: the public calls as requests, commits, opening and formatting. */
package org.cffs.internal.engine;
