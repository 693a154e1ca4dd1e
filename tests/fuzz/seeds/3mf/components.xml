<model unit="inch" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
       xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06"><resources>
<object id="2"><components><component objectid="1" p:path="/3D/other.model" transform="-1 0 0 0 1 0 0 0 1 5 0 0"/>
<component objectid="3"/></components></object><object id="3" type="support"/>
</resources><build><item objectid="2"/><item objectid="2" transform="0 1 0 1 0 0 0 0 2 0 0 9"/></build></model>
--
<model unit="micron"><resources><object id="1"><mesh><vertices>
<vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/><vertex x="0" y="1" z="0"/><vertex x="0" y="0" z="1e3"/>
</vertices><triangles><triangle v1="0" v2="2" v3="1"/><triangle v1="0" v2="1" v3="3"/></triangles></mesh></object>
</resources></model>
--
<Relationships><Relationship Target="/3D/3dmodel.model"
  Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>
