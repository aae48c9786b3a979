/** Image files and block devices as a {@link org.cffs.api.Device}, with their locks. */
package org.cffs.internal.device;
