<?xml version="1.0" encoding="UTF-8"?>
<!-- Where in the ERP's hierarchy is the reflux pump's motor? -->
<GetHierarchy xmlns="urn:cirbus:1"
              xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Engineering</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-03T09:05:00Z</oa:CreationDateTime>
    <oa:BODID>e65da463-1d20-584f-91be-3d3bc50b2a53</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Get/>
    <HierarchyQuery find="path" registry="Plant" source="ERP" id="10004714"/>
  </DataArea>
</GetHierarchy>
