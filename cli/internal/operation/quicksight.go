package operation

func quickSight(c *Command) {
	if c.Operation.Name == "StartAssetBundleImportJob" {
		c.nestBlob("--asset-bundle-import-source-bytes", "AssetBundleImportSource.Body")
	}
}
